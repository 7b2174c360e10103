"""The worksheet functions, a module for each subject, with the options that the subject owns."""
