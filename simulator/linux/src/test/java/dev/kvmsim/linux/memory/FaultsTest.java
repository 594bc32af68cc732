package dev.kvmsim.linux.memory;

import static org.assertj.core.api.Assertions.assertThat;

import dev.kvmsim.kernel.Crash;
import java.io.IOException;
import java.nio.file.Files;
import java.time.Duration;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Assertions;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Bad C fails its own run, soon and with its line, and does the host no harm. The C is in faults.c. */
@Tag("long")
class FaultsTest {
    /** Several times what the slowest takes, for the sake of a busy host. */
    private static final Duration PATIENCE = Duration.ofSeconds(20);

    private static Guest run(String fault) {
        Guest guest = new Guest(Guest.linux());
        Assertions.assertTimeoutPreemptively(PATIENCE, () -> guest.run(() -> guest.call(fault, 0)));
        assertThat(guest.kernel.panic() != null || guest.kernel.console().alarms() > 0)
                .as("it has failed")
                .isTrue();
        return guest;
    }

    private static String report(String fault) {
        List<String> console = run(fault).console;
        return console.stream()
                .skip(Math.max(0, console.size() - 100))
                .map(line -> line.substring(line.indexOf("] ") + 2))
                .collect(Collectors.joining("\n"));
    }

    /** A pattern for the lines that have {@code mark} as their comment. */
    private static String line(String mark) throws IOException {
        List<String> lines = Files.readAllLines(Guest.FAULTS);
        return IntStream.range(0, lines.size())
                .filter(i -> lines.get(i).contains("/* " + mark + " */"))
                .mapToObj(i -> Integer.toString(i + 1))
                .collect(Collectors.joining("|", "\\S*faults\\.c:(", ")\\b"));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            null_pointer                   | BUG: kernel NULL pointer dereference, address: 00000008
            wild_pointer                   | BUG: unable to handle page fault for address: dead0000
            null_function                  | BUG: kernel NULL pointer dereference, address: 00000000
            wild_function                  | BUG: unable to handle page fault for address: dead0000
            store_to_constant              | BUG: unable to handle page fault for address
            store_to_constant_once_read    | BUG: unable to handle page fault for address
            exchange_of_constant_once_read | BUG: unable to handle page fault for address
            use_after_free                 | use-after-free
            double_free                    | double-free
            large_frames                   | BUG: TASK stack guard page was hit
            endless_recursion              | BUG: TASK stack guard page was hit
            recursion_with_many_variables  | BUG: TASK stack guard page was hit
            exponential_recursion          | watchdog: BUG: soft lockup
            bug                            | kernel BUG at
            division_by_zero               | divide error
            empty_loop                     | watchdog: BUG: soft lockup
            loop_of_accesses               | watchdog: BUG: soft lockup
            loop_of_relaxing               | watchdog: BUG: soft lockup
            loop_of_printing               | BUG: printk flood
            loop_of_warnings               | watchdog: BUG: soft lockup
            loop_of_yielding               | watchdog: BUG: soft lockup
            huge_memset                    | BUG: unable to handle page fault for address
            """)
    void aFaultIsReportedAsLinuxWouldWithItsLine(String fault, String headline) throws IOException {
        assertThat(report(fault))
                .contains(headline)
                .containsPattern(line(fault))
                .doesNotContain("Crash.java");
    }

    @Test
    void aWarningHasItsMessageAndACallTraceOfC() throws IOException {
        assertThat(report("warning"))
                .containsPattern("answer is 42\nWARNING: CPU: \\d PID: \\d+ at " + line("warning") + " complain\n")
                .containsPattern(
                        "Call Trace:\n complain " + line("warning") + "\n warning " + line("warning's caller"));
    }

    @Test
    void aMissingFunctionIsNamedWithItsCaller() throws IOException {
        assertThat(report("missing_function"))
                .containsPattern("kvm-sim: cannot go on: .* no_such_function\\(\\).* missing_function "
                        + line("missing_function"));
    }

    @Test
    void wipingTheKernelsVariablesEndsInAnOopsOfTheGuest() {
        assertThat(run("huge_memset_of_variables").kernel.panic()).isInstanceOf(Crash.class);
    }

    @ParameterizedTest
    @ValueSource(strings = {"large_frames", "endless_recursion", "recursion_with_many_variables"})
    void aStackOverflowsAtTheSamePointEveryTime(String fault) {
        Guest first = run(fault);
        Guest second = run(fault);
        assertThat(second.console).isEqualTo(first.console);
        assertThat(second.machine.digest()).isEqualTo(first.machine.digest());
    }
}
