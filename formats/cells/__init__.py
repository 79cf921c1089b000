"""Files of cells: plain formats, and a preset for each simulator. z points up in all of them."""
