package dev.kvmsim.run.results;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.kvmsim.linux.build.Sha256;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ImageFileTest {
    private static final byte[] WASM = "an image".getBytes(UTF_8);
    private static final LinuxBuild BUILD =
            new LinuxBuild("6.12.1", Sha256.of(WASM), "clang", List.of(), List.of(), null);

    @TempDir
    Path directory;

    private byte[] read(Path run) throws IOException {
        return ImageFile.readBeside(run.resolve(ResultFiles.RESULT), BUILD);
    }

    @Test
    void repeatsShareOneFileThatOutlivesTheFirst() throws IOException {
        ImageFile image = new ImageFile(WASM);
        Path second = Files.createDirectory(directory.resolve("second"));
        image.writeTo(directory);
        image.writeTo(second);
        assertThat(Files.isSameFile(directory.resolve(ImageFile.NAME), second.resolve(ImageFile.NAME)))
                .isTrue();
        Files.delete(directory.resolve(ImageFile.NAME));
        assertThat(read(second)).isEqualTo(WASM);
        image.writeTo(directory);
        assertThat(read(directory)).isEqualTo(WASM);
    }

    @Test
    void oneThatIsMissingDamagedDifferentOrHugeIsRefused() throws IOException {
        assertThatThrownBy(() -> read(directory)).hasMessageContaining(ImageFile.NAME + ": is missing");
        Files.writeString(directory.resolve(ImageFile.NAME), "text");
        assertThatThrownBy(() -> read(directory)).hasMessageEndingWith("is cut short or damaged");
        new ImageFile(new byte[1]).writeTo(directory);
        assertThatThrownBy(() -> read(directory)).hasMessageEndingWith("is not the image that result.json names");
        new ImageFile(new byte[65 << 20]).writeTo(directory);
        assertThatThrownBy(() -> read(directory)).hasMessageEndingWith("larger than the limit of 64 MB");
    }
}
