package dev.kvmsim.linux.build;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Work that is cached by the files that it reads, which are known only once it has been done. The cache remembers the
 * last few lists of files that it read, and its result is filed under their contents.
 *
 * @param identity all else that the result depends on
 * @param fingerprint of a file that was read, by its name in the layout
 */
record Step(BuildCache cache, String kind, List<String> identity, UnaryOperator<String> fingerprint) {
    /** Does the work. */
    interface Recipe {
        /** Returns the names of the files that it read. */
        List<String> make(Scratch entry) throws IOException;
    }

    private static final int LISTS_KEPT = 6;

    Optional<Path> find() throws IOException {
        for (String list : lists()) {
            Optional<Path> entry = cache.find(key(list.lines().toList()));
            if (entry.isPresent()) {
                return entry;
            }
        }
        return Optional.empty();
    }

    /** The files that the cached result was made from. */
    List<String> filesRead() throws IOException {
        for (String list : lists()) {
            if (cache.find(key(list.lines().toList())).isPresent()) {
                return list.lines().toList();
            }
        }
        return List.of();
    }

    /** If a file is edited meanwhile, the result serves this build and is never found again. */
    Path make(Layout layout, Inputs inputs, Recipe recipe) throws IOException {
        try (Scratch draft = cache.scratch()) {
            Instant start = Instant.now();
            List<String> read = recipe.make(draft);
            String key = key(read);
            if (!read.stream().allMatch(name -> inputs.heldStill(layout.locate(name), start))) {
                return cache.add(BuildCache.key(kind, List.of(key, draft.path().toString())), draft);
            }
            cache.remember(
                    memo(),
                    Stream.concat(Stream.of(String.join("\n", read)), lists().stream())
                            .distinct()
                            .limit(LISTS_KEPT)
                            .collect(Collectors.joining("\n\n")));
            return cache.add(key, draft);
        }
    }

    private List<String> lists() throws IOException {
        String text = cache.recall(memo());
        return text.isEmpty() ? List.of() : List.of(text.split("\n\n", -1));
    }

    private String memo() {
        return BuildCache.key(kind + "-inputs", identity);
    }

    private String key(List<String> read) {
        List<String> parts = new ArrayList<>(identity);
        read.forEach(name -> parts.add(fingerprint.apply(name)));
        return BuildCache.key(kind, parts);
    }
}
