"""Whether a verdict is true: against known answers, enumerators, the processor and the plain search."""
