package dev.kvmsim.analysis;

import dev.kvmsim.analysis.Finding.Tier;
import dev.kvmsim.text.Printable;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The failures and notes of one log: merges repeats, bounds their number and ranks them. */
final class Findings {
    private record Rank(Tier tier, Kind kind) {}

    private static final int MAX_PER_KIND = 40;
    private static final int MAX_NOTES = 40;
    private static final Set<Kind> FAIL_A_TEST =
            Set.of(Kind.TOO_SHORT_GP, Kind.LOCK_EXCLUSION, Kind.BARRIER, Kind.BOOST);

    private final Map<String, Finding> bySignature = new LinkedHashMap<>();
    private final Map<Rank, Integer> distinct = new HashMap<>();
    private final Set<Note> notes = new LinkedHashSet<>();
    /** The signatures of the failures that a test's counters show, and only in lines that a mail quotes. */
    private final Set<String> onlyQuoted = new LinkedHashSet<>();

    private long unlisted;
    private long specificReports;
    private long reports;

    /** Returns the finding if this is its first appearance, so that the caller can add to its evidence. */
    @Nullable
    Finding add(Kind kind, Tier tier, String signature, Supplier<String> message, Line line) {
        if (tier == Tier.EXACT || FAIL_A_TEST.contains(kind)) {
            specificReports++;
        }

        reports += tier.compareTo(Tier.ECHO) < 0 ? 1 : 0;
        Finding known = bySignature.get(signature);
        if (known != null) {
            known.repeat();
            return null;
        }
        if (distinct.merge(new Rank(tier, kind), 1, Integer::sum) > MAX_PER_KIND) {
            unlisted++;
            return null;
        }

        Finding finding = new Finding(kind, tier, signature, message.get(), line);
        bySignature.put(signature, finding);
        return finding;
    }

    /** Adds a specific failure that {@code line} shows, and that the {@code related} lines bear out. */
    void add(Kind kind, String cause, Supplier<String> message, Line line, @Nullable Line... related) {
        Tier tier = kind == Kind.INCOMPLETE ? Tier.LAST : Tier.SPECIFIC;
        Finding finding = add(kind, tier, kind.id() + ":" + cause, message, line);
        if (line.isQuoted() && finding != null) {
            onlyQuoted.add(finding.signature());
        } else if (!line.isQuoted()) {
            onlyQuoted.remove(kind.id() + ":" + cause);
        }
        if (finding != null) {
            for (Line other : related) {
                finding.show(other);
            }
        }
    }

    /** Adds to the signature of a finding that has just begun. Returns false if that makes it a repeat of another. */
    boolean refine(Finding finding, String detail) {
        bySignature.remove(finding.signature());
        finding.refine(detail);
        Finding known = bySignature.putIfAbsent(finding.signature(), finding);
        if (known != null) {
            known.repeat();
            distinct.merge(new Rank(finding.tier, finding.kind), -1, Integer::sum);
        }
        return known == null;
    }

    void withdrawQuotedCounters() {
        bySignature.keySet().removeAll(onlyQuoted);
    }

    boolean has(Kind kind) {
        return bySignature.values().stream().anyMatch(finding -> finding.kind == kind);
    }

    /** How many reports so far could account for a test's FAILURE. */
    long causes() {
        return specificReports;
    }

    /** How many reports of any kind there have been, repeats included. */
    long reports() {
        return reports;
    }

    /** Whether the simulator has said why it stopped the guest. */
    boolean explainsEarlyEnd() {
        return bySignature.entrySet().stream()
                .anyMatch(entry -> entry.getValue().tier == Tier.EXACT
                        || entry.getKey().startsWith("hang:guest")
                        || entry.getValue().first().message().startsWith("kvm-sim: "));
    }

    void note(String kind, String message) {
        if (notes.size() < MAX_NOTES) {
            notes.add(new Note(kind, Printable.of(message, 300)));
        }
    }

    List<Note> notes() {
        List<Note> all = new ArrayList<>(notes);
        if (unlisted > 0) {
            all.add(new Note(
                    "unlisted",
                    unlisted + " more reports are not listed: the limit is " + MAX_PER_KIND
                            + " distinct failures of a kind"));
        }
        return List.copyOf(all);
    }

    /** The most telling first. Of the oracle's reports that is the earliest, since the rest may follow from it. */
    List<Failure> ranked() {
        boolean explained = bySignature.values().stream().anyMatch(finding -> finding.tier.compareTo(Tier.ECHO) < 0);
        return bySignature.values().stream()
                .filter(finding -> !explained || finding.tier != Tier.ECHO)
                .sorted(Comparator.comparing((Finding finding) -> finding.tier)
                        .thenComparing(finding -> finding.tier == Tier.EXACT ? Kind.KASAN : finding.kind)
                        .thenComparingLong(finding -> finding.first().number()))
                .map(Finding::toFailure)
                .toList();
    }
}
