package dev.kvmsim.command;

import static java.util.Objects.requireNonNull;

import dev.kvmsim.check.SpecCheck;
import dev.kvmsim.kernel.param.BadSetting;
import dev.kvmsim.machine.InjectedBug;
import dev.kvmsim.machine.Mutation;
import dev.kvmsim.machine.Nanos;
import dev.kvmsim.plugin.KnownPlugins;
import dev.kvmsim.plugin.PluginFile;
import dev.kvmsim.report.ChromeTrace;
import dev.kvmsim.report.OwnFrames;
import dev.kvmsim.report.StoryText;
import dev.kvmsim.report.TextSummary;
import dev.kvmsim.run.Attempt;
import dev.kvmsim.run.LoadedImage;
import dev.kvmsim.run.RunPlan;
import dev.kvmsim.run.TracedRun;
import dev.kvmsim.run.Version;
import dev.kvmsim.run.hunt.Search;
import dev.kvmsim.run.results.Bundle;
import dev.kvmsim.run.results.ImageFile;
import dev.kvmsim.run.results.LinuxBuild;
import dev.kvmsim.run.results.Replay;
import dev.kvmsim.run.results.ResultFiles;
import dev.kvmsim.run.results.RunResult;
import dev.kvmsim.run.results.StoryFile;
import dev.kvmsim.run.results.TreeSource;
import dev.kvmsim.run.story.Reruns;
import dev.kvmsim.scenario.BadInput;
import dev.kvmsim.scenario.Spelling;
import dev.kvmsim.text.Printable;
import dev.kvmsim.torture.Oracle;
import dev.kvmsim.trace.Incident;
import dev.kvmsim.trace.Story;
import dev.kvmsim.trace.StoryTable;
import dev.kvmsim.trace.Trace;
import java.io.IOException;
import java.io.PrintWriter;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code kvm-sim replay}: one run again, first untraced to find where it fails, and then traced. */
@Command(
        name = "replay",
        description = "Runs a stored run again, checks its digest, and tells what led to its failure.",
        sortOptions = false)
final class ReplayCommand implements Callable<Integer> {
    private static final String TRACE_FILE = "trace.json";
    private static final Pattern TIME = Pattern.compile("([0-9]{1,12}(?:\\.[0-9]{1,9})?) ?([a-z]*)");
    private static final Map<String, Long> NANOS_IN = Map.of(
            "", Nanos.SECOND,
            "us", Nanos.MICROSECOND,
            "ms", Nanos.MILLISECOND,
            "s", Nanos.SECOND,
            "m", 60 * Nanos.SECOND,
            "h", 3_600 * Nanos.SECOND);

    @Spec
    private CommandSpec spec;

    @Parameters(paramLabel = "RUN", description = "A run's directory, its result.json, or its bundle.")
    private Path source = Path.of("");

    @Option(names = "--rows", paramLabel = "N", description = "The most rows that the story takes. Default: 50.")
    private int rows = 50;

    @Option(names = "--all", description = "Print every recorded event in place of the story.")
    private boolean all;

    @Option(
            names = "--until",
            paramLabel = "TIME",
            description = "Stop there, and dump tasks, run queues and the RCU tree. In us, ms, s, m or h."
                    + " A bare number is seconds, as on the console.")
    private @Nullable String until;

    @Option(
            names = "--trace",
            paramLabel = "FILE",
            description = "Where the trace for Perfetto goes. Default: trace.json, with the run.")
    private @Nullable Path traceFile;

    @Option(
            names = "--trust-plugin",
            description = "Run the plugin that the result carries. It can do whatever you can, so read it first.")
    private boolean trustsPlugin;

    private final List<String> dump = new ArrayList<>();

    @Override
    public Integer call() throws IOException, InterruptedException {
        if (rows < 5) {
            throw new BadInput("--rows", "expected 5 or more, not " + rows);
        }
        long stopNanos = until == null ? Nanos.NEVER : parseTime(until);
        RunResult stored = read();
        checkTrust(stored.replay());
        RunPlan plan = withImage(RunPlan.of(stored, source.toString()), stored);
        introduce(stored, plan);
        Attempt.Result first = new Attempt(plan, guest -> guest.inspectAt(stopNanos, dump::add)).run();
        if (first.ending().fault() != null) {
            throw new IllegalStateException(first.ending().fault());
        }
        Incident incident = first.ending().incident();
        boolean stopped = !dump.isEmpty();
        boolean faithful = stopped || compare(stored, first);
        if (stopped) {
            out().println("Stopped at " + Oracle.seconds(stopNanos) + " s, so there is no digest to compare.");
        } else if (first.isUnjudged()) {
            out().println("ERROR " + first.analysis().error());
        } else {
            out().println(first.analysis().failures().stream()
                    .findFirst()
                    .map(failure -> "FAIL " + TextSummary.headline(failure) + TextSummary.place(failure))
                    .orElse(first.analysis().verdict().name()));
        }
        if (until != null && !stopped) {
            out().println("The run ended at "
                    + Oracle.seconds(first.ending().outcome().simulatedNanos())
                    + " s, before --until, so there is nothing to dump.");
        }
        if (incident != null) {
            tell(first, incident, stopNanos);
        }
        OwnFrames.without(dump, line -> line, plan.linux() != null)
                .forEach(line -> out().println(line.substring(line.indexOf(']') + 2)));
        boolean failed = stopped ? incident != null && incident.failed() : first.isFind();
        return !faithful || (!stopped && first.isUnjudged())
                ? ExitStatus.INTERNAL_FAULT
                : failed ? ExitStatus.RUN_FAILED : ExitStatus.PASSED;
    }

    private PrintWriter out() {
        return spec.commandLine().getOut();
    }

    private static long parseTime(String text) {
        Matcher form = TIME.matcher(text.strip());
        Long unit = form.matches() ? NANOS_IN.get(form.group(2)) : null;
        if (unit == null) {
            throw new BadInput("--until", Spelling.quote(text) + " is not a time such as 12.4, 12.4s or 250ms");
        }
        BigDecimal nanos = new BigDecimal(form.group(1)).multiply(BigDecimal.valueOf(unit));
        return nanos.min(BigDecimal.valueOf(Nanos.NEVER)).longValue();
    }

    private RunResult read() throws IOException {
        if (Bundle.isZip(source)) {
            try (Bundle bundle = Bundle.open(source)) {
                return bundle.result();
            }
        }
        if (Files.exists(source.resolve(ResultFiles.SUMMARY)) && !Files.exists(source.resolve(ResultFiles.RESULT))) {
            String example = ResultFiles.readSummary(source).runs().stream()
                    .min(Comparator.comparing(run -> run.failures().isEmpty()))
                    .map(run -> "name one of its runs, such as " + source.resolve(run.name()))
                    .orElse("it kept no run");
            throw new BadInput(source.toString(), "is a whole results directory; " + example);
        }
        if (source.toString().endsWith(".log") && Files.isRegularFile(source)) {
            throw new BadInput(source.toString(), "is a log; replay takes a run's directory, and recheck takes logs");
        }
        return ResultFiles.readResultFile(resultFile());
    }

    private Path resultFile() {
        return Files.isDirectory(source) ? source.resolve(ResultFiles.RESULT) : source;
    }

    /** An image needs no trust, as it can reach nothing on the host. */
    private RunPlan withImage(RunPlan plan, RunResult stored) throws IOException {
        LinuxBuild build = stored.linux();
        List<Replay.Workaround> workarounds = requireNonNull(stored.replay()).workarounds();
        if (build == null) {
            return plan;
        }
        try {
            return plan.on(new LoadedImage(
                    readImage(build),
                    build,
                    Objects.requireNonNullElse(workarounds, List.of()),
                    files -> TreeSource.NONE));
        } catch (IllegalArgumentException e) {
            throw new BadInput(
                    source.toString(),
                    "kvm-sim " + Version.CURRENT + " cannot run its image, which " + stored.version() + " built: "
                            + e.getMessage());
        }
    }

    private byte[] readImage(LinuxBuild build) throws IOException {
        if (!Bundle.isZip(source)) {
            return ImageFile.readBeside(resultFile(), build);
        }
        try (Bundle bundle = Bundle.open(source)) {
            return ImageFile.read(bundle.read(ImageFile.NAME), bundle.nameOf(ImageFile.NAME), build);
        }
    }

    private void checkTrust(@Nullable Replay replay) {
        PluginFile plugin = replay == null ? null : replay.plugin();
        if (plugin != null && !trustsPlugin && (Bundle.isZip(source) || !KnownPlugins.contains(plugin))) {
            throw new BadInput(
                    source.toString(),
                    "carries the plugin " + Spelling.quote(plugin.name()) + ", which could do whatever you can;"
                            + " read it in result.json (replay.plugin), and give --trust-plugin to run it");
        }
    }

    private void introduce(RunResult stored, RunPlan plan) {
        if (!Version.CURRENT.equals(stored.version())) {
            out().println("This run was made by kvm-sim " + Printable.of(String.valueOf(stored.version()), 80)
                    + " and this is " + Version.CURRENT + ": a seed replays exactly only on the version that ran it.");
        }
        try {
            SpecCheck.run(plan.spec());
        } catch (BadSetting e) {
            throw new BadInput(source.toString(), String.valueOf(e.getMessage()));
        }
        Mutation mutation = plan.spec().mutation();
        InjectedBug bug = mutation.bug();
        LinuxBuild linux = stored.linux();
        String title = plan.name() + ", seed " + plan.seed() + ", " + plan.guestCpus()
                + (plan.guestCpus() == 1 ? " CPU" : " CPUs")
                + (linux == null ? "" : ", Linux " + linux.release())
                + (linux == null || linux.patches().isEmpty() ? "" : ", with " + String.join(" and ", linux.patches()))
                + (bug == null ? "" : ", with " + bug.id())
                + (mutation.droppedBarriers().isEmpty()
                        ? ""
                        : ", without " + String.join(" and ", mutation.droppedBarriers()));
        out().println(Printable.of(title, 300));
    }

    /** Returns false if the digests differ and nothing excuses that. */
    private boolean compare(RunResult stored, Attempt.Result again) {
        String digest = again.ending().outcome().digest();
        boolean cutShort =
                stored.failures().stream().anyMatch(failure -> failure.kind().equals("incomplete"));
        if (digest.equals(stored.digest())) {
            out().println("Digest " + digest + ": the same as recorded.");
            return true;
        }
        if (stored.digest() == null || cutShort) {
            out().println("Digest " + digest + ": not compared, as the recorded run did not reach its end.");
            return true;
        }
        boolean sameVersion = Version.CURRENT.equals(stored.version());
        out().println("Digest " + digest + ": DIFFERENT from the recorded " + Printable.of(stored.digest(), 40)
                + (sameVersion ? ". Unless result.json was edited, that is a fault of kvm-sim." : "."));
        return !sameVersion;
    }

    private void tell(Attempt.Result first, Incident incident, long stopNanos) throws InterruptedException {
        TracedRun.Result traced = new TracedRun(first.plan(), incident, guest -> guest.inspectAt(stopNanos, line -> {}))
                .run()
                .filter(second ->
                        second.run().ending().outcome().equals(first.ending().outcome()))
                .orElseThrow(() -> new IllegalStateException("tracing changed the run"));
        Trace trace = traced.trace();
        if (all || incident.failed() || (dump.isEmpty() && first.isFind())) {
            Story story = all
                    ? Story.whole(trace)
                    : Story.of(new Reruns(first.plan(), new Search(1)).withOrigins(trace), rows);
            out().println();
            StoryTable.lines(story.rows()).forEach(line -> out().println(Printable.of(line, 1_000)));
            out().println();
            if (!all) {
                out().println((story.wanting() == 0
                                ? ""
                                : story.wanting() + " less telling events did not fit in --rows " + rows + ". ")
                        + "--all prints all " + trace.events().size() + " recorded events.");
                StoryFile.of(Bundle.isZip(source) ? source : resultFile().resolveSibling(""))
                        .map(StoryText::ordering)
                        .ifPresent(lines -> lines.forEach(line -> out().println(Printable.of(line, 1_000))));
            }
        }
        writeTrace(first.plan().name(), trace);
    }

    private void writeTrace(String title, Trace trace) {
        String name = String.valueOf(source.getFileName());
        Path byDefault = Files.isDirectory(source)
                ? source.resolve(TRACE_FILE)
                : source.resolveSibling(name.equals(ResultFiles.RESULT) ? TRACE_FILE : name + "." + TRACE_FILE);
        Path file = Objects.requireNonNullElse(traceFile, byDefault);
        try {
            ChromeTrace.write(file, title, trace);
            out().println("Trace for Perfetto: " + file);
        } catch (IOException e) {
            BadInput unwritable = new BadInput(file, e);
            if (traceFile != null) {
                throw unwritable;
            }
            spec.commandLine().getErr().println("kvm-sim: note: " + unwritable.getMessage() + "; give --trace FILE");
        }
    }
}
