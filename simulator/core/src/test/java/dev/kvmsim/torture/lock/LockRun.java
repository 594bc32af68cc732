package dev.kvmsim.torture.lock;

import static org.assertj.core.api.Assertions.assertThat;

import dev.kvmsim.boot.Guest;
import dev.kvmsim.boot.GuestSpec;
import dev.kvmsim.boot.Outcome;
import dev.kvmsim.boot.Suite;
import dev.kvmsim.check.SpecCheck;
import dev.kvmsim.kernel.TestKernel;
import dev.kvmsim.machine.MachineProfile;
import dev.kvmsim.machine.MemoryModel;
import dev.kvmsim.machine.Mutation;
import java.util.StringJoiner;
import java.util.regex.Pattern;

/** One finished run of locktorture, on four CPUs and weak memory unless the settings say otherwise. */
record LockRun(String console, Outcome outcome) {
    /** Bare names are locktorture's parameters. */
    static GuestSpec spec(String settings, MemoryModel memory, long seed, Mutation mutation) {
        String all = "CONFIG_NR_CPUS=4 CONFIG_PREEMPT=y shutdown_secs=300ms " + settings;
        return new GuestSpec(
                Suite.LOCK,
                TestKernel.settings(all.replaceAll("(?<= )(?=[a-z_]+=)", "locktorture.")),
                MachineProfile.standard(memory),
                seed,
                mutation);
    }

    static GuestSpec spec(String settings) {
        return spec(settings, MemoryModel.WEAK, 1, Mutation.NONE);
    }

    static LockRun of(String settings) {
        return of(spec(settings));
    }

    static LockRun of(GuestSpec spec) {
        SpecCheck.run(spec);
        StringJoiner console = new StringJoiner("\n");
        Outcome outcome = new Guest(spec, console::add).run();
        return new LockRun(console.toString(), outcome);
    }

    LockRun passed() {
        assertThat(console).doesNotContain("WARNING", "BUG").contains("End of test: SUCCESS");
        return this;
    }

    long hits(String mark) {
        return outcome.marks().get(mark);
    }

    /** The last total of {@code Writes} or {@code Reads}. */
    long total(String kind) {
        return Pattern.compile(kind + " ?:  Total: (\\d+)")
                .matcher(console)
                .results()
                .map(match -> Long.parseLong(match.group(1)))
                .toList()
                .getLast();
    }

    long count(String text) {
        return console.lines().filter(line -> line.contains(text)).count();
    }
}
