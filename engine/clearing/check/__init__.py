"""The program twice more, written apart from the blocks and the methods so that it can catch them."""
