"""Wire benders: a line as straights and bends, in pieces that clear the machine."""
