package dev.kvmsim.machine;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CountdownsTest {
    @ParameterizedTest
    @ValueSource(ints = {0, 1, 126, 127, 128, 129, 254, 255, 256, 4_096})
    void exactlyAsManyVisitsAsWereAskedForArePassedOver(int visits) {
        Countdowns countdowns = new Countdowns();
        countdowns.set(7, visits);

        int passed = 0;
        while (!(countdowns.count(7) && countdowns.isDue(7))) {
            passed++;
        }

        assertThat(passed).isEqualTo(visits);
    }
}
