"""Turn sound or keys into observations, with a file for each kind of instrument. They may import `tracking`."""
