package dev.kvmsim.linux;

import static java.util.Objects.requireNonNull;

import java.util.List;

/**
 * A fault of unmodified Linux that is worked around, so that it does not hide the user's own.
 *
 * @param function the C function that has it, in whichever file and release
 * @param remedy one of {@link #REMEDIES}
 */
public record KnownFinding(String function, String remedy, String reason) {
    /** The function's {@code READ_ONCE()}s become {@code smp_load_acquire()}s. */
    static final String ACQUIRE_LOADS = "acquire-loads";

    private static final List<String> REMEDIES = List.of(ACQUIRE_LOADS);

    public KnownFinding {
        requireNonNull(function, "there is no function");
        if (!REMEDIES.contains(String.valueOf(remedy))) {
            throw new IllegalArgumentException(
                    "the remedy for " + function + " is " + remedy + ", and not one of " + String.join(", ", REMEDIES));
        }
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
