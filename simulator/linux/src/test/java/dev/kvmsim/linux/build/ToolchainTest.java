package dev.kvmsim.linux.build;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ToolchainTest {
    @TempDir
    Path bin;

    private final Map<String, String> environment = new HashMap<>();

    private void install(String name, String version) throws IOException {
        Path file = Files.writeString(bin.resolve(name), "#!/bin/sh\necho '" + version + "'\n");
        Files.setPosixFilePermissions(file, PosixFilePermissions.fromString("rwx------"));
    }

    private void installLlvm(String suffix, int major) throws IOException {
        install("clang" + suffix, "Debian clang version " + major + ".1.0");
        install("wasm-ld" + suffix, "Debian LLD " + major + ".1.0");
    }

    private Toolchain find(Optional<Compression> decompressor) {
        environment.put("PATH", bin.toString());
        return Toolchain.find(environment, decompressor);
    }

    private Toolchain findWithTheRest() throws IOException {
        for (String name : List.of("gcc", "flex", "bison", "bc")) {
            install(name, "");
        }
        return find(Optional.empty());
    }

    @Test
    void oneLineNamesAllThatIsMissingOrTooOld() throws IOException {
        installLlvm("", 14);
        install("bc", "");
        assertThatThrownBy(() -> find(Optional.of(Compression.XZ)))
                .hasMessage("--linux: needs clang 18 or later (" + bin.resolve("clang")
                        + " is 14), wasm-ld 19, gcc, flex, bison, xz;"
                        + " on Debian: apt install clang-19 lld-19 gcc flex bison xz-utils");
    }

    @Test
    void aVersionedNameIsFoundWithTheLinkerOfItsRelease() throws IOException {
        installLlvm("", 14);
        install("clang-21", "clang version 21.0.0git");
        assertThatThrownBy(this::findWithTheRest)
                .hasMessage("--linux: needs wasm-ld 21; on Debian: apt install lld-21");
        installLlvm("-20", 20);
        assertThat(findWithTheRest().linker().tool().path()).hasFileName("wasm-ld-20");
        installLlvm("-19", 19);
        assertThat(findWithTheRest().clang().version()).isEqualTo("Debian clang version 19.1.0");
    }

    @Test
    void theEnvironmentChoosesTheTools() throws IOException {
        installLlvm("-19", 19);
        installLlvm("-mine", 22);
        environment.put("KVM_SIM_CLANG", bin.resolve("clang-mine").toString());
        environment.put("KVM_SIM_WASM_LD", "wasm-ld-mine");
        assertThat(findWithTheRest().linker().major()).isEqualTo(22);
        assertThat(findWithTheRest().clang().major()).isEqualTo(22);
        environment.put("KVM_SIM_CLANG", "gcc");
        assertThatThrownBy(this::findWithTheRest).hasMessage("KVM_SIM_CLANG: " + bin.resolve("gcc") + " is not clang");
        environment.put("KVM_SIM_CLANG", "absent");
        assertThatThrownBy(this::findWithTheRest).hasMessage("KVM_SIM_CLANG: there is no program absent");
    }
}
