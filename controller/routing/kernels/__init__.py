"""The compiled part of routing. Kernels allocate nothing: `arrays` defines what they are handed."""
