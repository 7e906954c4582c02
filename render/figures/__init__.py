"""Figures for print: a width in millimetres, type in points, real text. They need no OpenGL."""
