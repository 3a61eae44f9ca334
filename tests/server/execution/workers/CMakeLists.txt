wolff_test(workers_test wire_test.cc LINK wolff_workers)

# For tests/bench/workers.py.
wolff_program(wolff_simulated_workers simulated_workers.cc LINK wolff_workers)
