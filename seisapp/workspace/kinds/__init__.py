"""The kinds of job: each ties a dataset and its parameters to the science that makes a result."""
