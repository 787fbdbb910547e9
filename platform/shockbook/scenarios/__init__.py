"""The scenario, its versions, and the pipeline that builds one from the other."""
