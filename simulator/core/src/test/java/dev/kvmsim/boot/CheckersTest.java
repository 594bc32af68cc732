package dev.kvmsim.boot;

import static org.assertj.core.api.Assertions.assertThat;

import dev.kvmsim.bugs.Bug;
import dev.kvmsim.kernel.TestKernel;
import dev.kvmsim.kernel.param.Settings;
import dev.kvmsim.machine.MachineProfile;
import dev.kvmsim.machine.MemoryModel;
import dev.kvmsim.machine.Mutation;
import dev.kvmsim.machine.Nanos;
import dev.kvmsim.rcu.Flavour;
import dev.kvmsim.rcu.RcuPointer;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class CheckersTest {
    private static final String CHECKED = " CONFIG_KCSAN=y CONFIG_PROVE_LOCKING=y";

    private static Outcome torture(String settings, Mutation mutation, List<String> console) {
        Settings all = TestKernel.settings("CONFIG_NR_CPUS=4 CONFIG_PREEMPT=y rcutorture.shutdown_secs=1 " + settings);
        MachineProfile profile = MachineProfile.standard(MemoryModel.SC);
        return new Guest(new GuestSpec(Suite.RCU, all, profile, 1, mutation), console::add).run();
    }

    @ParameterizedTest
    @ValueSource(strings = {"rcu", "rcu_bh", "srcu", "tasks", "tasks-tracing"})
    void aCleanFlavourIsSilentAndRunsAsItDoesUnchecked(String type) {
        List<String> console = new ArrayList<>();
        String settings = "rcutorture.torture_type=" + type;
        Outcome checked = torture(settings + CHECKED, Mutation.NONE, console);
        assertThat(console).anyMatch(line -> line.contains("End of test: SUCCESS"));
        assertThat(checked.digest())
                .isEqualTo(torture(settings, Mutation.NONE, new ArrayList<>()).digest());
    }

    @Test
    void publicationWithoutReleaseIsARaceEvenWhereMemoryHidesIt() {
        List<String> console = new ArrayList<>();
        torture(CHECKED, Mutation.of(Bug.PUBLISH_WITHOUT_RELEASE), console);
        assertThat(console).anyMatch(line -> line.contains("KCSAN: data-race in Pipeline.publish / Reads.read"));
    }

    @ParameterizedTest
    @CsvSource({
        "rcu, dereference, suspicious rcu_dereference_check() usage",
        "srcu, dereference, suspicious rcu_dereference_check() usage",
        "tasks, dereference, ",
        "rcu, sleep, Illegal context switch in RCU read-side",
        "sched, sleep, sleeping function called from invalid context",
        "srcu, sleep, ",
        "rcu, synchronize, in its own rcu_read_lock read-side",
        "srcu, synchronize, in its own srcu_read_lock read-side"
    })
    void misuseOfARealFlavourIsReportedAtTheLineThatDidIt(String type, String misuse, String report) {
        TestKernel guest = new TestKernel("CONFIG_NR_CPUS=2 CONFIG_PREEMPT=y CONFIG_PROVE_LOCKING=y");
        Flavour flavour = Checkers.watch(
                guest.kernel, type, new Flavours(guest.kernel, Subject.MODELS.install(guest.kernel)).build(type));
        RcuPointer<String> pointer = new RcuPointer<>(guest.kernel, "pointer");
        guest.machine.setDeadline(Nanos.SECOND);
        guest.kernel.run(() -> {
            if (misuse.equals("dereference")) {
                pointer.dereference(flavour);
                return;
            }
            int token = flavour.readLock();
            if (misuse.equals("sleep")) {
                guest.kernel.tasks().sleep(Nanos.MILLISECOND);
            } else {
                flavour.synchronize();
            }
            flavour.readUnlock(token);
        });
        if (report == null) {
            assertThat(guest.kernel.console().alarms()).isZero();
        } else {
            assertThat(guest.console).anyMatch(line -> line.contains(report) && line.contains("CheckersTest.java:"));
        }
    }
}
