"""The checks of Donnelly, Ruiz, Blei and Athey (2019), on the data and on any model."""
