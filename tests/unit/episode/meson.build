unit_tests += {'episode': [files('episode.c'), episode_dep]}
