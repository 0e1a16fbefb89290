"""What is shipped: the launcher, the packages, the header, the manual and the layout of the source."""
