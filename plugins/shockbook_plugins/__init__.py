"""Every built-in method. Each package here registers by entry point, exactly as a third party would."""
