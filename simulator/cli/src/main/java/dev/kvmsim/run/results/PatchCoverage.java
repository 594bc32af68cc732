package dev.kvmsim.run.results;

import dev.kvmsim.analysis.Note;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;
import org.apache.commons.lang3.math.NumberUtils;

/**
 * What became of the lines that patches changed, each as {@code kernel/rcu/tree.c:120}. Removed code goes by the line
 * that follows it.
 *
 * @param withoutCode those that have no code in the image: declarations, and what is configured or optimised out
 * @param notCompiled the changed files that are in no image
 */
public record PatchCoverage(
        List<String> ran, List<String> neverRan, List<String> withoutCode, List<String> notCompiled) {
    private static final int MOST_RANGES = 40;

    public PatchCoverage {
        ran = List.copyOf(ran);
        neverRan = List.copyOf(neverRan);
        withoutCode = List.copyOf(withoutCode);
        notCompiled = List.copyOf(notCompiled);
    }

    /** Of the runs of both together. */
    public PatchCoverage merge(PatchCoverage other) {
        List<String> allRan = union(ran, other.ran, List.of());
        List<String> allMissed = union(neverRan, other.neverRan, allRan);
        List<String> placed = union(allRan, allMissed, List.of());
        return new PatchCoverage(
                allRan,
                allMissed,
                union(withoutCode, other.withoutCode, placed),
                notCompiled.stream().filter(other.notCompiled::contains).toList());
    }

    private static List<String> union(List<String> some, List<String> more, Collection<String> except) {
        Set<String> all = new LinkedHashSet<>(some);
        all.addAll(more);
        except.forEach(all::remove);
        return List.copyOf(all);
    }

    /** What a passing run has to admit, if anything. */
    public Optional<Note> note() {
        if (ran.isEmpty()) {
            return Optional.of(new Note("weak-patch", headline()));
        }
        return neverRan.isEmpty()
                ? Optional.empty()
                : Optional.of(new Note("patch", "changed lines that never ran: " + ranges(neverRan)));
    }

    public String headline() {
        int lines = ran.size() + neverRan.size() + withoutCode.size();
        if (lines == 0) {
            return notCompiled.isEmpty()
                    ? "the patch changes no code"
                    : "the patch changes only files that are not compiled";
        }
        return (ran.isEmpty() ? "none" : ran.size()) + " of the patch's " + lines + " changed line"
                + (lines == 1 ? "" : "s") + " ran";
    }

    /** A line for each kind of change that was not tested. */
    public List<String> gaps() {
        return Stream.of(
                        neverRan.isEmpty() ? "" : "never ran: " + ranges(neverRan),
                        withoutCode.isEmpty()
                                ? ""
                                : "no code of their own in this configuration: " + ranges(withoutCode),
                        notCompiled.isEmpty() ? "" : "not compiled: " + String.join(", ", notCompiled))
                .filter(line -> !line.isEmpty())
                .toList();
    }

    /** The headline and the gaps, for a summary. */
    public List<String> lines() {
        return Stream.concat(
                        Stream.of("Patch: " + headline() + (ran.isEmpty() ? ", so a pass is weak" : "")),
                        gaps().stream().map(gap -> "    " + gap))
                .toList();
    }

    /** Such as {@code kernel/rcu/tree.c:120-122, kernel/rcu/tree.c:130}. */
    private static String ranges(List<String> places) {
        List<String> ranges = new ArrayList<>();
        for (int first = 0, last = 0; first < places.size(); first = ++last) {
            while (last + 1 < places.size() && places.get(last + 1).equals(following(places.get(last)))) {
                last++;
            }
            ranges.add(places.get(first)
                    + (last == first ? "" : "-" + StringUtils.substringAfterLast(places.get(last), ":")));
        }
        return String.join(", ", ranges.subList(0, Math.min(ranges.size(), MOST_RANGES)))
                + (ranges.size() > MOST_RANGES ? " and " + (ranges.size() - MOST_RANGES) + " more" : "");
    }

    private static String following(String place) {
        return StringUtils.substringBeforeLast(place, ":") + ":"
                + (NumberUtils.toInt(StringUtils.substringAfterLast(place, ":")) + 1);
    }
}
