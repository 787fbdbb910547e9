"""Review statistical scenario sets, and measure risk with them."""
