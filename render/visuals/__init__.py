"""The pieces of a picture: shapes, glyphs, fields, text and colours, and the camera."""
