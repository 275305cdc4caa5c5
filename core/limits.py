"""Stated limits, shared by the prover and the checker so that whatever is proved can be checked."""

MIN_DEPTH = 3
MAX_DEPTH = 28
MAX_BOXES = 100_000_000
MAX_IMAGE_SPAN = 4096  # boxes along either axis of one box's image
MAX_STATES = 1_000_000  # of the automaton

MAX_FORMULA_LENGTH = 1000  # characters
MAX_NESTING = 32  # brackets, functions and signs inside one another
MAX_TREE_HEIGHT = 100  # operations applied one to the result of another, so recursion over a tree is safe
MAX_EXPONENT = 64
MAX_PARAMETERS = 32
MAX_DIMENSION = 8  # variables
MAX_INTERMEDIATES = 64
MAX_OPERATIONS = 4000  # distinct ones, in all of a system's formulas
MAX_JUMPS = 64  # of those operations: mod, floor, sign, atan2 and conditionals
MAX_NAME_LENGTH = 80  # of a map or a parameter
MAX_MAP_FILE_BYTES = 100_000
MAX_CERTIFICATE_BYTES = 400_000_000  # after decompression
MAX_INFLATION = 100  # of a gzipped certificate; a true one inflates about 5 times, or 30 if it is indented
SMALL_CERTIFICATE_BYTES = 4_000_000  # which any file may inflate by, besides
MAX_PERIOD = 200  # of an orbit in a skeleton

MAX_WINDOWS = 1_000_000
MAX_EDGES = 4_000_000
MAX_WINDOW_DIGITS = 2000  # decimal places from the highest digit of any window's number to the lowest
MAX_WINDOW_WORK = 800_000_000  # windows × variables² × those places, which the checker's memory follows
MAX_TRANSLATES = 256  # by whole periods, tried for one edge or one pair of windows
MAX_PAIRS, MAX_PAIRS_PER_EDGE = 3_000_000, 300  # the search for diamonds may visit the sum of these two

MAX_FLOW_WINDOWS = 50_000
MAX_FLOW_STEPS = 1500  # that the checker tries on one window, for one period or one return
MAX_FLOW_WORK = 300_000  # those steps × (operations in the field and its two derivatives + variables³)
