"""Reading the files that users bring: one file a format, over one table and time-stamp reader."""
