"""The files of other statistical programs. Each module turns the bytes of one kind into data sets."""
