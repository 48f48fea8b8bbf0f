"""Every tuning number of the search, with its meaning and its reason. None of them can make a result false.

Work is counted in rough seconds, from sizes and not from the clock, so that a run can be repeated. An entry is one
place in one voter's list.
"""

# Sharing out the time limit.
POLISH_SHARE = 0.4  # At most this much is kept back for the polish and the last audit,
POLISH_SECONDS_PER_ENTRY = 1e-6  # which take about so long,
PROOF_SECONDS_PER_ENTRY = 1e-6  # and for writing a certificate down.
MECHANISMS_SHARE = 0.7  # For the rows of `compare`, in a market that is not small.
ALL_ROWS_ENTRIES = 50_000  # Up to here it has every row, at any limit.
WITHOUT_RULES_SHARE = 0.25  # For each search without the rules, whose bound and cover also help the one with them.
COVER_WORK = 1.0  # What that search had found after so much work is tried under the rules.
LARGEST_SHARE = 0.4  # For settling how many can be placed, once some matching is known. Improvers need the rest.
AIM_SHARE = 0.4  # The same for each later aim, such as the fewest changes.
LAST_AIMS, LAST_AIM_SHARE = ("total_score", "mean_rank"), 0.95  # In `assign`, only ties are left after these,
BRIEF_SHARE = 1 / 60  # and the improvers get this share of the limit, as work.
CONFLICT_CHECK_SHARE = 0.2  # For one test of whether a rule belongs to a conflict. A rule in doubt stays in.
CONFLICT_SECONDS = 2.0  # An explanation gets at least this, even if the proof of the conflict took all the time.
TIE_SHARE = 0.1  # As work, for breaking ties once the improvers are settled,
MOST_TIE_EFFORT = 10.0  # and never more than this.
LOCAL_TIE_SHARE = 0.25  # Of that, for flipping objects.
CERTIFICATE_SHARE = 0.05  # Kept back when a proof is asked for, to certify the small components that CP-SAT settled.

# The trade-off.
LAST_POINT_SHARE = 0.3  # For the fewest improvers at any rank. The other points start from its cover.
GAP_SPLIT = 0.4  # Where a gap in total rank is tried. The curve is steepest at its low end.
LEAST_CURVE_SECONDS = 1.0  # With less left, another round of searches would prove nothing.

# Workers.
COUNTED_CORES = 2  # Work that is shared out counts as if so many did it, so that every machine counts alike.
EXTRA_WORKERS_JOIN = 5.0  # Workers beyond two wait this long, so that quick results are the same on every machine.
ENTRIES_FOR_EXTRA_WORKERS = 20_000_000  # Each copies the market; together they hold no more than this.
WATCH_SECONDS = 0.1  # Between two looks at the time limit and the progress line.
PATIENCE_SECONDS = 0.5  # With CP-SAT, once the other workers have settled the question.
STOP_SECONDS = 0.02  # Between two requests to a worker that it stop.

# What each step costs in work. Measured on the benchmark's markets.
AUDIT_WORK = 3e-4
AUDIT_WORK_PER_ENTRY = 1.5e-7
MAXIMUM_FLOW_WORK_PER_ENTRY = 2e-7
CHEAPEST_FLOW_WORK = 5e-4
CHEAPEST_FLOW_WORK_PER_ENTRY = 1e-6
SLOW_FLOW_WORK_PER_ENTRY = 4e-6
ITERATION_WORK = 1e-5
LINEAR_WORK_PER_TERM = 4e-9
PAIR_WORK_PER_ENTRY = 1.2e-7
CP_SAT_WORK = 0.002
CP_SAT_WORK_PER_TERM = 2e-6
PARTNER_CASE_WORK = 1e-6
PARTNER_CASE_WORK_PER_ENTRY = 4e-9
SEAT_STEP_WORK = 8e-9
PAIR_STEP_WORK = 1.5e-8
UNCACHED_PAIR_STEP_WORK = 2e-8  # From `CACHED_ENTRIES` on, cache misses slow the annealer down.
CACHED_ENTRIES = 30_000

# Minimum-cost flows.
QUICK_FLOW_ENTRIES = 200_000  # Up to both of these, one takes about a second or less.
QUICK_FLOW_AGENTS = 20_000
QUICK_FLOWS_ENTRIES = 15_000_000  # The same over all the maximum flows of a start that needs one for each rank.
SLOW_FLOW_SIDE = 20_000  # With more agents and more objects than this, one takes many seconds.
LARGEST_FLOW_COST = 1 << 56  # Costs times nodes. Beyond it, OR-Tools would overflow.
MOST_RATES = 30  # Tried for one budget. Newton's method seldom needs eight.

# Truncations and presolve.
LARGEST_TRUNCATION = 2_000_000  # Entries. A larger relaxation would not settle within minutes.
TRUNCATION_SHARE = 0.5  # A truncation that keeps more of the entries saves too little.
DEPTH_GROWTH = 1.5  # From one truncation to the next.
MUTUAL_ROUNDS = 20  # Of cutting lists back to where the other ends care too. Later rounds change little.
STABLE_ROUNDS = 10  # Of barring the pairs that no stable matching holds. Later rounds bar few.
KERNEL_LEAST_CUT = 1 / 200  # A pass that cuts less than this share of the entries,
KERNEL_FREE_ENTRIES = 20_000  # beyond so many, is the last.
SEAT_SHAPE_ENTRIES = 500  # Up to this size, equal components share one proof.
PAIR_SHAPE_ENTRIES = 100  # Their canonical form takes cubic time.

# The prover.
SMALL = 2_500  # Up to this many entries, CP-SAT is tried before anything is compiled.
LARGEST_EXACT = 40_000  # Entries of a component for CP-SAT, which only loads and stalls on more.
LARGEST_EXACT_TIES = 4_000  # The same for breaking ties, which must stay quick.
SMALLEST_LOCAL_TIES = 600  # Up to this size, CP-SAT breaks them alone.
LARGEST_FIRST_STEP = 500_000  # The same for a first matching, whose model is much plainer.
FIRST_TRIES = 10  # Flows for a first matching, before each turn of CP-SAT; they grow as its work does.
NEAR_BEST_CHANCE = 0.5  # That such a flow begins from the best matching, and not from one that ignores the rules.
LARGEST_TREE = 300_000  # Entries of a component for branching on the relaxation.
LARGEST_PAIR_TREE = 20_000  # The same where both ends vote. On more, one case adds next to nothing.
HOPELESS_PAIR_GAP = 20  # Where both ends vote, minutes of exact search close no more than a few.
LARGEST_SHARED = 6_000  # Under rules with choices, branching and CP-SAT take turns on components up to this size.
TREE_SHARE = 0.75  # Of their work, since branching settles most markets with minimums.
SMALLEST_RULED_TREE = 500  # Up to this size, CP-SAT settles them alone.
LARGEST_COUNTED = 5_000_000  # Entries, for sorting the lists to find those that are equal.
ENTRIES_PER_OBJECT = 30  # From here on, our own branching on objects beats CP-SAT.
SPLIT_ENTRIES_PER_OBJECT = 10  # The same in a large market of many components, which then need no second proof.
TURN_EFFORT = 1.0  # For one turn of all components, after which the work is shared out anew by their gaps.
FIRST_EFFORT = 1.0  # Work for each truncation in the first round,
EFFORT_GROWTH = 3  # and how it grows, so that the rounds before the last waste a third at most.
GLANCE_EFFORT = 0.25  # For CP-SAT on small components, before the relaxation. It settles most classes.
SPENT_SHARE = 0.9  # A truncation that used this much of its work ends the round for the large ones.
PROMISING_GAP_SHARE = 1 / 8  # A truncation is worth work if it loses no more than this of the open gap.
LEAST_COMPONENT_SHARE = 0.25  # Of the work left, so that a small and hard component is not starved.
DENSE_TERMS_PER_ENTRY = 12  # Beyond it, CP-SAT does better with running sums than with whole sums in each row.

# Branching on roommates' partners.
MOST_BRANCHED_ROOMMATES = 50  # In a component. On more it seldom ends, and CP-SAT's bound is worth the work.
PARTNER_BRANCHING_FACTOR = 8  # It gets so many times CP-SAT's work, since odd cycles keep that from a proof.
PARTNER_CASES_PER_SLICE = 10_000  # Between two looks at the time limit.

# Relaxations.
MULTIPLIER_SCALE = 1 << 20  # Multipliers are whole numbers of these parts. Rounding then costs 1 in 2 million entries.
LARGEST_MULTIPLIER = 1 << 30  # In those parts. The checker takes no more.
STEP_SAFETY = 0.99  # Steps must stay strictly below the limit that the theory gives.
RESTART_CHECK_ITERATIONS = 20
RESTART_ON_FALL = 0.2  # Restart when the error has fallen to this share,
RESTART_ON_STALL = 0.8  # or to this and rises again,
RESTART_ON_AGE = 0.36  # or after this share of all iterations. All three are those of PDLP.
BALANCE_LIMIT = 1e3  # How far the primal and dual steps may drift apart.
LEAST_MOVEMENT = 1e-12  # Below it, rounding errors would set the balance.
BOUND_CHECK_ITERATIONS = 60  # At least so many between two bounds, which cost about ten iterations each.
LONGEST_BATCH = 100  # Iterations between two looks at the time limit,
BATCH_WORK = 0.16  # and fewer if they would take longer than this.
MOST_ITERATIONS = 4_000  # A relaxation that has not settled by then gains little more.
ROOT_SLICE = 1.0  # Work between two reports of a large relaxation's bound.
LEAST_TOLERANCE = 0.05  # A relaxation is solved when its value and its bound agree within this,
ROOT_TOLERANCE_SHARE = 1 / 20_000  # plus this share of the best figure.
CASE_GAP_TOLERANCE = 1 / 8  # A case only needs to be solved to this share of the open gap,
CASE_TOLERANCE_SHARE = 1 / 300  # or of the best figure if that is less.
MARGIN_TOLERANCE = 1 / 2  # One that will not close is split sooner: within this share of what it lacks,
MARGIN_TOLERANCE_SHARE = 1 / 50  # or of the best figure if that is less.
CLOSER_TOLERANCE = 0.1  # Of the first of these, if nothing is left to split on.
LEAST_DOUBT = 1e-3  # So that a case can still be split when its solution looks whole.
RULE_CHOICE_WEIGHT = 0.5  # Of a rule's choice, such as closing an object, against covering as many seats.
# Of each question where both ends vote. Fixing a price or half a list raises the bound more than fixing one pair.
QUESTION_WEIGHTS = {"price at least 1": 1.0, "price at least 2": 1.0, "as good": 0.7, "made": 0.3}
INHERITED_GAP_SHARE = 1 / 2  # A shorter truncation's tree is taken over if it lacks at most this of what it gained.
DEEPEST_CASE = 200  # The checker takes no more.
OPEN_CASE_NUMBERS = 40_000_000  # Variables and rows in all open cases of one tree: about 800 MB.
ROUNDING_THRESHOLDS = (0.4, 0.6)  # Objects that a root covers by more than this are tried as a cover.
ROUNDED_SHARES = 100  # A fractional holding is rounded to so many parts, to be a flow's whole cost.
UNCUT_ITERATIONS = 400  # Roommates: with every pair's multiplier free, before the bipartition is chosen from them.
UNCUT_CASE_ITERATIONS = 100  # The same in a case, which starts from its parent's solution.
CUT_SWEEPS = 20  # Of moving single voters across. The cut seldom changes after five.

# Certificates.
KEPT_CERTIFICATE_BYTES = 200_000_000  # Packed multipliers in one tree. Later cases keep none.
CERTIFICATE_BYTES = 45_000_000  # In a proof file. A bound that needs more is certified only in part.

# Local search.
COOLING_STEPS = 20
SLICE_SECONDS = 0.25  # Work between two looks at the time limit.
FIRST_RUN_WORK = 0.02
FIRST_RUN_WORK_PER_ENTRY = 1e-6
RUN_GROWTH = 1.5  # Short runs give early results, and long ones the best.
REST_FACTOR = 5  # While the prover can use every core, a run is followed by a rest so many times as long.
FLOW_RUN_FACTOR = 4  # The annealer ignores the rules, so the search by flows gets so many times its work.
FIRST_FLOW_MOVES = 100  # In the first run of the search by flows.
FLOW_TEMPERATURE = 0.5  # For the search by flows, in improvers. Rules make plateaus that it must cross.
BUDGETED_SETBACK = 0  # Under a budget, a cover that must cost more improvers than this is dropped after one flow.
GROUP_FLIP_CHANCE = 0.3  # Of flipping an object's group in its place.
COVER_FLIP_CHANCE = 0.5  # Under rules with choices of their own, the other moves change those.
RULE_MOVES = 1.5  # How many sets of agents one move shifts, on average.
TIGHT_CUTOFF_CHANCE = 0.5  # For each object, in a move under stability.
SWAP_CHANCE = 0.5  # Of closing one object as another opens, which keeps the seats about even.

SEAT_TEMPERATURE = 0.3  # At the start of a run, times the root of the median capacity.
SEAT_COOLING = 0.25  # The share of it that is left at the end.
SEAT_SEARCH_STEPS = 1_500  # For each seat, in one augmenting search. Longer ones seldom succeed.
SEAT_RETRY_TEMPERATURES = 4  # A move that did worse than this is tried again less often,
SEAT_SETBACK_TEMPERATURES = 40  # but never less often than one that did this badly.
SEAT_STEPS_PER_REPORT = 30  # For each entry. A new record is reported, and audited, no more often.
SEAT_MOVE_STEPS = 10  # What choosing a move costs, and moving an agent, in looks at an entry.
SEAT_CHANGE_STEPS = 8

PAIR_TEMPERATURE = 0.22
PAIR_COOLING = 0.4
PAIR_STEPS_PER_REPORT = 100
PAIR_MOVE_STEPS = 20
PRICE_MOVE_CHANCE = 0.5  # Of lowering a price rather than changing partners.
LONGEST_CHAIN = 4  # Of voters who take a new partner in one move.
CHAIN_END_CHANCE = 0.6
CHARGE_CHANCE = 0.3  # That a voter who loses has its neighbours pay, rather than itself.
GUIDED_CHANCE = 0.95  # That a new partner is drawn from the relaxation's solution, and not by rank.
GUIDE_ITERATIONS = 300  # The solution is rough by then, but shows where the good partners are.
GUIDED_ENTRIES = 500_000  # On more, the guide would take the annealer's whole time.
BREACH_PENALTY = 1_000  # For a voter left single against a rule: more than any move can save.

# Timetables. An option is a pair of an agent and a sitting.
MOST_OFF_LIST_ENTRIES = 20_000  # With more, placing everyone is left to the general way, which needs none.
RETIMING_EFFORT = 2.0  # To keep people's times after a late change.
LEAST_RETIMING_SECONDS = 0.5  # Even where the search left none.
SMALL_TIMETABLE = 300  # Options. Up to here CP-SAT is tried before anything is compiled.
LARGEST_EXACT_TIMETABLE = 2_500  # Options, for CP-SAT on the whole with the improvers,
LARGEST_PLAIN_TIMETABLE = 6_000  # with a sum,
LARGEST_NEEDED_TIMETABLE = 60_000  # and where the annealer may find nothing at all.
LARGEST_TIMETABLE_LP = 600_000  # Options, for the relaxation,
LARGEST_PLACES_LP = 30_000  # and for that of the improvers, where several places have a quicker bound.
LARGEST_TIMETABLE_FLOW = 2_000_000  # Entries, for the flow,
LARGEST_PARTED_TIMETABLE = 100_000  # and for solving parts, each of which looks at them all.
MOST_LEVELS = 8  # Of even loads, each with a flow of its own. With more, one flow ignores them.
MOST_THRESHOLD_CELLS = 400_000  # Of an option and an entry. Beyond it, agents envy only the top of their lists.
FIRST_TIMETABLE_EFFORT = 0.5
PLAIN_EFFORT_FACTOR = 4  # CP-SAT starts anew each time, and settles most of a class's sums within so many times that.
TIMETABLE_TOLERANCE_SHARE = 1 / 1_000  # Of the fewest improvers, within which a case counts as solved.
TIMETABLE_WORK_PER_ENTRY = 5e-7  # To audit a timetable, and check its rules.
TIMETABLE_AUDIT_SECONDS_PER_ENTRY = 1.5e-6  # Kept back for that at the end of a run.
TIMETABLE_SLICE = 0.02  # The annealer's work between two looks at the time.
PLACE_STEP_WORK = 5e-8
PLACE_MOVE_STEPS = 15
SEATING_STEPS = 15  # For each place, to seat a timetable.
MOST_ENTRIES_PER_PLACE = 8  # The rest of a long list seldom matters.
FIRST_TIMETABLE_RUN_PER_ENTRY = 2e-5  # Work of the annealer's first run,
COVER_RUN_PER_ENTRY = 1e-4  # and of a run under a cover from the relaxation.
MENDING_RUNS = 4  # At most, each with a higher penalty, for a start that breaks a rule.
MENDING_SHARE = 0.25  # Of the first run's work.
FLIPS_PER_RUN = 8
FLIP_HEAT = 0.6  # Of the full temperature, so that a flip keeps most of the timetable.
SUM_HEAT = 2.5  # For ranks and scores, where one move changes several steps.
PLACE_TEMPERATURE = 0.3
COLDEST_PLACE_TEMPERATURE = 0.08
PLACE_GUIDE = 0.02  # What a place is worth beside an improver,
RANK_GUIDE = 0.002  # and a rank.
CHANGE_GUIDE = 0.3  # What a kept place or time is worth beside an earlier aim.
MOVES_FOR_FULL_HEAT = 500  # For each place. A run with fewer is cooler,
LEAST_HEAT = 0.15  # down to this share.
FIRST_PENALTY = 2.0  # For each fault.
PENALTY_RISE = 1.12  # After each step of a run that ends with faults,
PENALTY_GROWTH = 2.5  # and for the next run after one that does,
LAST_PENALTY = 50.0  # up to this.
LONGEST_EVICTION_CHAIN = 3
EVICTION_CHANCE = 0.4  # That one who lost a seat takes another's,
SEAT_SWAP_CHANCE = 0.4  # unless it takes the one that was vacated.
HOLDER_DRAWS = 3  # To find a holder who would take that.
LINK_CHANCE = 0.35  # That an agent goes to a friend, and that it brings its friends.
STRAY_CHANCE = 0.1
REFILL_CHANCE = 0.9
FIRST_PART_AGENTS = 60.0
FEWEST_PART_AGENTS = 15
PART_AGENTS_PER_SITTING = 3
PART_GROWTH = 1.1
PART_EFFORT = 0.15
PART_WORK = 0.01  # To pose one.

STABILISING_ENTRIES = 3_000_000  # Looked at in all, to resolve a start's blocking pairs one by one.

# The Lagrangian bound with several places.
FIRST_ASCENT = 150  # Steps. Each later run has `EFFORT_GROWTH` times as many.
ASCENTS = 3  # More add under 0.2% to the bound.
PRICED_RUN_PER_ENTRY = 1e-5  # Work of the annealer after the first,
PRICED_HEAT = 0.55  # and its share of the full temperature.
FIRST_ASCENT_STEP = 0.3
LAST_ASCENT_STEP = 0.003
SEAT_STEP_SHARE = 0.3  # Of that step, for the multipliers that many agents share,
PERIOD_STEP_SHARE = 0.5  # and for those of an agent's periods.
MOST_PERIODS_PER_ENTRY = 10  # Further periods are left out, which only lowers the bound.
RESPONSE_STEPS = 6  # For each entry.
ASCENT_WORK = 1e-4
ASCENT_WORK_PER_ENTRY = 5e-8

# Friends.
LARGEST_CIRCLE = 6  # Seats. In larger rooms, circles of friends are too many to list,
MOST_CIRCLES = 50_000  # and more than these are too many to pack.
CIRCLE_EFFORT = 3.0
FRIEND_MOVES = 2  # The most wishes that one move of local search places anew.
