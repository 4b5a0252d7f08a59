"""LLVM IR as text: instructions, loops and elementary functions."""
