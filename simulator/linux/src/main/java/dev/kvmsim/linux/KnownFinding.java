package dev.kvmsim.linux;

import static java.util.Objects.requireNonNull;

import dev.kvmsim.linux.memory.Remedy;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/**
 * A fault of unmodified Linux that is worked around, so that it does not hide the user's own.
 *
 * @param function the C function that has it, in whichever file and release. As {@code caller/function}, it counts only
 *     in an image that has the caller too.
 * @param remedy the {@link Remedy#id} of what is done about it
 */
public record KnownFinding(String function, String remedy, String reason) {
    private static final List<String> REMEDIES =
            Stream.of(Remedy.values()).map(Remedy::id).toList();

    public KnownFinding {
        requireNonNull(function, "there is no function");
        if (!REMEDIES.contains(String.valueOf(remedy))) {
            throw new IllegalArgumentException(
                    "the remedy for " + function + " is " + remedy + ", and not one of " + String.join(", ", REMEDIES));
        }
    }

    /** The function in which the remedy applies. */
    String place() {
        return function.substring(function.lastIndexOf('/') + 1);
    }

    boolean appliesTo(Set<String> functionsOfImage) {
        return functionsOfImage.containsAll(List.of(function.split("/", -1)));
    }

    Remedy toRemedy() {
        return Remedy.values()[REMEDIES.indexOf(remedy)];
    }

    /** Reads lines of {@code FUNCTION REMEDY REASON}. Throws {@link IllegalArgumentException} for any other. */
    public static List<KnownFinding> parse(String text) {
        return text.lines()
                .map(String::strip)
                .filter(line -> !line.isEmpty() && !line.startsWith("#"))
                .map(line -> {
                    String[] words = line.split("\\s+", 3);
                    if (words.length < 3) {
                        throw new IllegalArgumentException(
                                "expected a function, a remedy and a reason, not \"" + line + "\"");
                    }
                    return new KnownFinding(words[0], words[1], words[2]);
                })
                .toList();
    }
}
