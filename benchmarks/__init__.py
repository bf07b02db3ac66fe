"""Speed and quality, measured. Every module here with a `run(options)` is a benchmark."""
