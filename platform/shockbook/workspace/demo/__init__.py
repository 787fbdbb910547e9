"""A workspace to try Shockbook on: real market history, a made-up trading book and four sample users."""
