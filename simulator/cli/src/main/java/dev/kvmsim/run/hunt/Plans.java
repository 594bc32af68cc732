package dev.kvmsim.run.hunt;

import dev.kvmsim.boot.Reach;
import dev.kvmsim.run.RunPlan;

/** Where a search gets its tries. Any thread may call it. */
public interface Plans {
    /** The try of that number, from 0. Each is asked for once. */
    RunPlan plan(int number);

    /** Plans that hear what each try reached. */
    interface Learning extends Plans {
        void learn(int number, Reach reach);
    }
}
