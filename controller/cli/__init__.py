"""One file a command. Each imports its heavy parts when it runs, so that `rro --help` stays quick."""
