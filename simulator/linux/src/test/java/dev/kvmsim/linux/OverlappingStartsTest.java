package dev.kvmsim.linux;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class OverlappingStartsTest {
    private final OverlappingStarts starts = new OverlappingStarts();
    private final List<Long> recorded = new ArrayList<>();
    private long newest = 4;

    /** Takes its cookie, lets something happen the first time, and only then records it. */
    private long start(Runnable meanwhile) {
        List<Runnable> once = new ArrayList<>(List.of(meanwhile));
        return starts.start(
                () -> {
                    long cookie = newest;
                    once.forEach(Runnable::run);
                    once.clear();
                    recorded.add(cookie);
                    return cookie;
                },
                () -> newest);
    }

    @Test
    void aCallThatOverwritesALaterRequestIsRepeatedAndKeepsItsCookie() {
        long cookie = start(() -> {
            newest = 8;
            start(() -> {});
        });

        assertThat(cookie).isEqualTo(4);
        assertThat(recorded).containsExactly(8L, 4L, 8L);
    }

    @Test
    void aCallThatIsAloneOrWhoseCookieIsStillTheNewestIsMadeOnce() {
        start(() -> newest = 8);
        start(() -> start(() -> {}));

        assertThat(recorded).containsExactly(4L, 8L, 8L);
    }
}
