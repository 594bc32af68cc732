package dev.kvmsim.boot;

import static org.assertj.core.api.Assertions.assertThat;

import dev.kvmsim.check.SpecCheck;
import dev.kvmsim.kernel.TestKernel;
import dev.kvmsim.kernel.param.Settings;
import dev.kvmsim.machine.MachineProfile;
import dev.kvmsim.machine.MemoryModel;
import dev.kvmsim.machine.Mutation;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;

/** One finished run of a whole guest, with ways to read its console. */
public record TortureRun(List<String> console, Outcome outcome, List<String> notes) {
    /** What Linux's console-badness.sh looks for, and its parse-console.sh. */
    private static final Pattern BAD = Pattern.compile("WARNING:|Warn|BUG|=====|Call Trace:|Oops:|stall|!!!|FAILURE");

    private static final String SMALL = "CONFIG_NR_CPUS=4 CONFIG_PREEMPT=y rcutorture.shutdown_secs=3 ";

    /** A short run of rcutorture on four preemptible CPUs. A bare name that starts with a dot is one of rcutorture's. */
    public static TortureRun of(String settings) {
        return of(settings, MemoryModel.WEAK, 1, Mutation.NONE);
    }

    public static TortureRun of(String settings, MemoryModel memory, long seed, Mutation mutation) {
        Settings parsed = TestKernel.settings((SMALL + settings).replace(" .", " rcutorture."));
        return of(new GuestSpec(Suite.RCU, parsed, MachineProfile.standard(memory), seed, mutation));
    }

    /** A run with these settings and no others. */
    public static TortureRun of(Suite suite, String settings) {
        return of(suite, settings, Mutation.NONE);
    }

    public static TortureRun of(Suite suite, String settings, Mutation mutation) {
        return of(new GuestSpec(
                suite, TestKernel.settings(settings), MachineProfile.standard(MemoryModel.WEAK), 1, mutation));
    }

    static TortureRun of(GuestSpec spec) {
        List<String> notes = SpecCheck.run(spec);
        List<String> console = new ArrayList<>();
        return new TortureRun(console, new Guest(spec, console::add).run(), notes);
    }

    public String text() {
        return String.join("\n", console);
    }

    public TortureRun assertClean() {
        assertThat(console)
                .filteredOn(line -> !line.contains("ODEBUG: "))
                .noneMatch(line -> BAD.matcher(line.replace("stall_", "")).find());
        assertThat(console.getLast()).endsWith("reboot: Power down");
        return this;
    }

    public List<String> lines(String part) {
        return console.stream().filter(line -> line.contains(part)).toList();
    }

    public boolean printed(String part) {
        return !lines(part).isEmpty();
    }

    public boolean passed() {
        return printed("End of test: SUCCESS");
    }

    /** The numbers that follow {@code label} on the last line that has it, up to the next word. */
    public List<Long> numbers(String label) {
        String line = lines(label).getLast();
        String rest = line.substring(line.indexOf(label) + label.length()).replaceFirst("[(a-z].*", "");
        return Pattern.compile("-?\\d+")
                .matcher(rest)
                .results()
                .map(match -> Long.valueOf(match.group()))
                .toList();
    }

    /** The number after the last match of {@code regex}. */
    public long number(String regex) {
        return Pattern.compile(regex + " *(-?\\d+)")
                .matcher(text())
                .results()
                .map(match -> Long.parseLong(match.group(1)))
                .toList()
                .getLast();
    }

    /** When each line that has {@code part} was printed, in seconds. */
    public List<Double> times(String part) {
        return lines(part).stream()
                .map(line -> Double.valueOf(line.substring(1, line.indexOf(']'))))
                .toList();
    }

    public long hits(String mark) {
        return outcome.marks().get(mark);
    }
}
