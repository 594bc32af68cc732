package dev.kvmsim.boot;

import dev.kvmsim.boot.init.InitScript;
import dev.kvmsim.kernel.param.Settings;
import dev.kvmsim.machine.MachineProfile;
import dev.kvmsim.machine.Mutation;

/** All that a run depends on: the same version gives the same run for the same one of these. */
public record GuestSpec(
        Suite suite,
        Settings settings,
        MachineProfile machine,
        long seed,
        Mutation mutation,
        Plugin plugin,
        InitScript init,
        Subject subject) {
    /** Of the models. */
    public GuestSpec(
            Suite suite,
            Settings settings,
            MachineProfile machine,
            long seed,
            Mutation mutation,
            Plugin plugin,
            InitScript init) {
        this(suite, settings, machine, seed, mutation, plugin, init, Subject.MODELS);
    }

    /** Of the models, with no plugin and the default init. */
    public GuestSpec(Suite suite, Settings settings, MachineProfile machine, long seed, Mutation mutation) {
        this(suite, settings, machine, seed, mutation, Plugin.NONE, InitScript.NONE, Subject.MODELS);
    }

    public GuestSpec with(Settings other) {
        return new GuestSpec(suite, other, machine, seed, mutation, plugin, init, subject);
    }

    public GuestSpec with(MachineProfile other) {
        return new GuestSpec(suite, settings, other, seed, mutation, plugin, init, subject);
    }

    public GuestSpec with(Mutation other) {
        return new GuestSpec(suite, settings, machine, seed, other, plugin, init, subject);
    }

    public GuestSpec with(Plugin other) {
        return new GuestSpec(suite, settings, machine, seed, mutation, other, init, subject);
    }

    public GuestSpec with(InitScript other) {
        return new GuestSpec(suite, settings, machine, seed, mutation, plugin, other, subject);
    }

    public GuestSpec with(Subject other) {
        return new GuestSpec(suite, settings, machine, seed, mutation, plugin, init, other);
    }

    public GuestSpec withSeed(long other) {
        return new GuestSpec(suite, settings, machine, other, mutation, plugin, init, subject);
    }
}
