"""What a worksheet function is declared with, and the arguments and options that all subjects share."""
