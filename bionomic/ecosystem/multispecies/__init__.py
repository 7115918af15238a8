"""The multispecies size spectrum of Hartvig, Andersen and Beyer (2011), from mizer-style tables."""
