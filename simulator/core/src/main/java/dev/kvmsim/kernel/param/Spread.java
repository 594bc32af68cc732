package dev.kvmsim.kernel.param;

import dev.kvmsim.machine.strategy.Dice;
import java.util.List;

/** The values that a hunt tries for a parameter. With any of them, correct code must still pass. */
public sealed interface Spread {
    /** A value, as a user would write it. */
    String draw(Dice dice);

    /** Numbers from 0 or more, with each order of magnitude about as likely. */
    record Range(long min, long max, String unit) implements Spread {
        @Override
        public String draw(Dice dice) {
            return (min == 0 ? dice.scale(1, max + 1) - 1 : dice.scale(min, max)) + unit;
        }
    }

    /** A few values, each as likely. */
    record Among(List<String> values) implements Spread {
        @Override
        public String draw(Dice dice) {
            return values.get(dice.below(values.size()));
        }
    }
}
