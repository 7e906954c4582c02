"""The mouse tools, and the toolbar that offers them."""
