"""From LLVM IR to code that this processor runs."""
