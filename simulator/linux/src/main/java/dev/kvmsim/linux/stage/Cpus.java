package dev.kvmsim.linux.stage;

import dev.kvmsim.kernel.Crash;
import dev.kvmsim.kernel.Kernel;

/** The numbers of CPUs, as the C gives them. */
final class Cpus {
    /** Stands for whichever CPU suits. */
    static final int ANY = -1;

    private Cpus() {}

    /** Linux would reach outside its per-CPU data with any other. */
    static int checked(Kernel kernel, int cpu) {
        if (cpu < 0 || cpu >= kernel.possibleCpus()) {
            throw Crash.oops("BUG: unable to handle kernel request for CPU " + cpu + ", which does not exist");
        }
        return cpu;
    }
}
