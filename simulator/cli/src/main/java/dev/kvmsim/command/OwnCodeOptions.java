package dev.kvmsim.command;

import dev.kvmsim.boot.Plugin;
import dev.kvmsim.boot.Suite;
import dev.kvmsim.boot.init.InitScript;
import dev.kvmsim.kernel.param.BadSetting;
import dev.kvmsim.plugin.KnownPlugins;
import dev.kvmsim.plugin.PluginFile;
import dev.kvmsim.plugin.UserPlugin;
import dev.kvmsim.scenario.BadInput;
import dev.kvmsim.text.TextFile;
import dev.kvmsim.text.UnreadableText;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that give a guest the user's own algorithm or script. Each file is read once. */
final class OwnCodeOptions {
    /** Every run's result holds a copy. */
    private static final int MAX_SCRIPT_CHARS = 256 << 10;

    @Option(
            names = "--plugin",
            paramLabel = "FILE",
            description = "Your own RCU flavour or lock, as one Java source file or a jar.")
    private List<Path> pluginFiles = new ArrayList<>();

    @Option(names = "--init", paramLabel = "FILE", description = "A script for the guest to run as its init.")
    private @Nullable Path initFile;

    private @Nullable Plugin plugin;
    private @Nullable InitScript init;

    boolean hasPlugin() {
        return !pluginFiles.isEmpty();
    }

    Plugin plugin() {
        if (plugin == null) {
            plugin = pluginFiles.isEmpty() ? Plugin.NONE : loadPlugin();
        }
        return plugin;
    }

    private Plugin loadPlugin() {
        if (pluginFiles.size() > 1) {
            throw new BadInput("--plugin", "can be given only once; put the classes in one file or one jar");
        }
        PluginFile file = PluginFile.read(pluginFiles.getFirst());
        Plugin loaded = new UserPlugin(file, pluginFiles.getFirst().toString());
        KnownPlugins.add(file);
        return loaded;
    }

    InitScript init() {
        if (init == null) {
            init = initFile == null ? InitScript.NONE : readScript(initFile);
        }
        return init;
    }

    private static InitScript readScript(Path file) {
        try {
            InitScript script = new InitScript(String.valueOf(file.getFileName()), TextFile.read(file));
            if (script.text().length() > MAX_SCRIPT_CHARS) {
                throw new BadInput(file.toString(), "is larger than the limit of 256 KB");
            }
            if (script.commands().isEmpty()) {
                throw new BadInput(file.toString(), "holds no command");
            }
            return script;
        } catch (UnreadableText e) {
            throw new BadInput(file, e);
        } catch (BadSetting e) {
            throw new BadInput("--init", String.valueOf(e.getMessage()));
        }
    }

    /** The suite when none is named: that of the script's first module, or else the one that the plugin is for. */
    Suite impliedSuite() {
        boolean onlyLocks = plugin().types(Suite.RCU).isEmpty()
                && !plugin().types(Suite.LOCK).isEmpty();
        return init().loads().stream().findFirst().map(Suite::loadedBy).orElse(onlyLocks ? Suite.LOCK : Suite.RCU);
    }

    /** The boot argument that has {@code suite} test the plugin. */
    Optional<String> choice(Suite suite) {
        List<String> types = plugin().types(suite);
        if (types.isEmpty() && !pluginFiles.isEmpty() && init().loads().isEmpty()) {
            throw new BadInput(
                    pluginFiles.getFirst().toString(),
                    "has nothing for --torture " + suite.id() + " to test; it is for --torture "
                            + impliedSuite().id());
        }
        return types.stream().findFirst().map(type -> suite.type().name() + "=" + type);
    }
}
