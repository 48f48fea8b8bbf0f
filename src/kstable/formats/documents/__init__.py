"""Files whose format fixes their meaning: JSON, PrefLib, algmatch and our own workbooks."""
