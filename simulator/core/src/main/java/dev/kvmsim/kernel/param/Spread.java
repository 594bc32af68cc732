package dev.kvmsim.kernel.param;

import dev.kvmsim.machine.strategy.SeededRandom;
import java.util.List;

/** The values that a hunt tries for a parameter. With any of them, correct code must still pass. */
public sealed interface Spread {
    /** A value, as a user would write it. */
    String draw(SeededRandom random);

    /** Numbers from 0 or more, with each order of magnitude about as likely. A 0 often has code of its own. */
    record Range(long min, long max, String unit) implements Spread {
        @Override
        public String draw(SeededRandom random) {
            return (min == 0 && random.oneIn(3) ? 0 : random.scale(Math.max(min, 1), max)) + unit;
        }
    }

    /** A few values, each as likely. */
    record Among(List<String> values) implements Spread {
        @Override
        public String draw(SeededRandom random) {
            return values.get(random.below(values.size()));
        }
    }
}
