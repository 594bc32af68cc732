package dev.kvmsim.linux.build;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class BuildCacheTest {
    private static final int ENTRY_BYTES = 100_000;

    @TempDir
    Path directory;

    private BuildCache open(int entries) throws IOException {
        return new BuildCache(new CacheSettings(directory, entries * (ENTRY_BYTES + 20_000L)));
    }

    private static Path add(BuildCache cache, String key) throws IOException {
        return cache.findOrMake(key, entry -> entry.write("file", new byte[ENTRY_BYTES]));
    }

    @Test
    void theLeastRecentlyUsedGoesOnceTheLastUserLeaves() throws IOException {
        Path first;
        Path second;
        Path third;
        try (BuildCache cache = open(2)) {
            first = add(cache, "first");
            second = add(cache, "second");
            try (BuildCache other = open(2)) {
                third = add(other, "third");
            }
            assertThat(cache.find("first")).contains(first);
            assertThat(second).exists();
        }
        assertThat(second).doesNotExist();
        assertThat(List.of(first, third)).allMatch(Files::exists);
        open(1).close();
        assertThat(third).doesNotExist();
        assertThat(first).exists();
    }

    @Test
    void anUnfinishedEntryIsNeverFoundAndIsClearedAwayWithoutFollowingLinks(@TempDir Path tree) throws IOException {
        Path source = Files.writeString(tree.resolve("tree.c"), "");
        try (BuildCache cache = open(9)) {
            assertThatThrownBy(() -> cache.findOrMake("failed", entry -> {
                        entry.write("file", "half");
                        throw new IOException("no space");
                    }))
                    .hasMessage("no space");
            assertThat(cache.find("failed")).isEmpty();
            cache.scratch().link("kernel", tree);
        }
        assertThat(directory.resolve("tmp")).isEmptyDirectory();
        assertThat(source).exists();
    }

    @Test
    void theEnvironmentSetsTheLimit() {
        assertThat(CacheSettings.at(directory, Map.of()).limitBytes()).isEqualTo(2L << 30);
        assertThat(CacheSettings.at(directory, Map.of("KVM_SIM_CACHE_SIZE", "300M"))
                        .limitBytes())
                .isEqualTo(300L << 20);
        assertThatThrownBy(() -> CacheSettings.at(directory, Map.of("KVM_SIM_CACHE_SIZE", "lots")))
                .hasMessageStartingWith("KVM_SIM_CACHE_SIZE: expected");
    }
}
