package lab

// Each built-in driver registers itself when it is imported here.
