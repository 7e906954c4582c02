"""Pictures that leave the program: movies, stills and the atlas."""
