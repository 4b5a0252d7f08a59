"""From a program to LLVM IR, with its derivatives."""
