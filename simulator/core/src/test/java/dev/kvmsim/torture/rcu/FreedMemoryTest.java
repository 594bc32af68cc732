package dev.kvmsim.torture.rcu;

import static org.assertj.core.api.Assertions.assertThat;

import dev.kvmsim.boot.Suite;
import dev.kvmsim.boot.TortureRun;
import dev.kvmsim.bugs.Bug;
import dev.kvmsim.machine.Mutation;
import org.junit.jupiter.api.Test;

class FreedMemoryTest {
    private static final String BUSTED = "rcutorture.torture_type=busted ";

    private static TortureRun torture(String settings) {
        return TortureRun.of(Suite.RCU, "CONFIG_NR_CPUS=4 rcutorture.shutdown_secs=3 " + settings);
    }

    @Test
    void kasanReportsTheReaderOfABustedFlavour() {
        assertThat(torture(BUSTED + "CONFIG_KASAN=y").text())
                .containsSubsequence(
                        "BUG: KASAN: slab-use-after-free in Reads.read",
                        "Allocated by task",
                        "Pipeline.allocate",
                        "Freed by task",
                        "Pipeline.passGracePeriod")
                .doesNotContain("oracle: kasan");
    }

    @Test
    void withoutKasanTheOracleReportsIt() {
        assertThat(torture(BUSTED).text())
                .contains("oracle: kasan: freed memory")
                .doesNotContain("BUG: KASAN");
    }

    @Test
    void aSoundFlavourFreesThroughKfreeAndIsSilent() {
        assertThat(torture("CONFIG_KASAN=y").assertClean().number("kfree:")).isPositive();
    }

    @Test
    void kfreeCanBeLeftOut() {
        TortureRun run = torture("rcutorture.test_kfree=0 rcutree.kfree_batches=1");
        assertThat(run.number("kfree:")).isZero();
        assertThat(run.notes()).singleElement().asString().startsWith("rcutree.kfree_batches has no effect");
    }

    @Test
    void theOracleSeesAnObjectFreedBeforeAnEarlierReaderEnds() {
        TortureRun run = TortureRun.of(
                Suite.RCU,
                "CONFIG_NR_CPUS=4 CONFIG_PREEMPT=y rcutorture.stutter=0 rcutorture.shutdown_secs=120",
                Mutation.of(Bug.KFREE_JOINS_BUSY_BATCH));
        assertThat(run.text()).containsSubsequence("oracle: too-short-gp", "the grace period: kfree_rcu by");
    }
}
