#include "channels.h"

#include "pins.h"

#define SHORTEST_PULSE_US 400
#define LONGEST_PULSE_US SLOT_US
#define NO_SLOT 0xFF

static struct output {
    struct channel channel;
    uint8_t slot;
    int16_t level, target;
    bool backing_off;
} outputs[MAX_CHANNELS];
static uint8_t output_count;
static bool pulsing[PIN_COUNT];

/* This survives a reset, so the host can arm from where each servo was left. */
static struct {
    int16_t width_us, complement;
} last_pulse[PIN_COUNT] __attribute__((section(".noinit")));

static int16_t clamp(int16_t value, int16_t lowest, int16_t highest) {
    return value < lowest ? lowest : value > highest ? highest : value;
}

static void remember_pulse(uint8_t pin, int16_t width_us) {
    last_pulse[pin].width_us = width_us;
    last_pulse[pin].complement = ~width_us;
}

static int16_t remembered_pulse_us(uint8_t pin) {
    int16_t width_us = last_pulse[pin].width_us;
    bool plausible = width_us >= SHORTEST_PULSE_US && width_us <= LONGEST_PULSE_US;
    return plausible && last_pulse[pin].complement == ~width_us ? width_us : 0;
}

static bool takes_pulses(const struct channel *channel) { return channel->kind == SERVO || channel->kind == MOTOR; }

static bool claim(uint8_t pin, bool *taken) {
    if (!pin_is_usable(pin) || taken[pin]) return false;
    return taken[pin] = true;
}

static bool has_valid_levels(const struct channel *channel) {
    if (channel->kind == VALVE_PAIR || channel->kind == SINGLE_VALVE)
        return channel->lowest == -1 && channel->highest == 1 && channel->rest == 0;
    return takes_pulses(channel) && channel->slew > 0 && SHORTEST_PULSE_US <= channel->lowest &&
           channel->lowest <= channel->rest && channel->rest <= channel->highest &&
           channel->highest <= LONGEST_PULSE_US;
}

static bool is_valid(const struct channel *layout, uint8_t count) {
    bool taken[PIN_COUNT] = {false};
    uint8_t slots = 0;
    for (const struct channel *channel = layout; channel < layout + count; channel++) {
        if (!has_valid_levels(channel) || !claim(channel->pin, taken)) return false;
        if (channel->kind == VALVE_PAIR ? !claim(channel->reverse_pin, taken) : channel->reverse_pin != NO_PIN)
            return false;
        slots += takes_pulses(channel);
    }
    return slots <= SLOT_COUNT;
}

/* Puts the level on the pins. */
static void apply(const struct output *output) {
    const struct channel *channel = &output->channel;
    if (takes_pulses(channel)) {
        pulse_set(output->slot, channel->pin, pulsing[channel->pin] ? output->level : 0);
        remember_pulse(channel->pin, channel->kind == SERVO ? output->level : 0);
    } else {
        /* The idle side goes off first, so the two are never on together. */
        bool reverse = output->level < 0;
        pin_write(reverse ? channel->pin : channel->reverse_pin, false);
        pin_write(reverse ? channel->reverse_pin : channel->pin, output->level != 0);
    }
}

static int16_t starting_level(const struct channel *channel) {
    if (channel->kind == SERVO) return remembered_pulse_us(channel->pin);
    return channel->kind == SINGLE_VALVE ? pin_is_high(channel->pin) && !pulsing[channel->pin] : channel->rest;
}

bool channels_configure(const struct channel *layout, uint8_t count) {
    if (!is_valid(layout, count)) return false;
    bool holding[PIN_COUNT] = {false};
    uint8_t slots = 0;
    for (uint8_t index = 0; index < count; index++) {
        const struct channel *channel = &layout[index];
        int16_t level = starting_level(channel);
        outputs[index] = (struct output){*channel, takes_pulses(channel) ? slots++ : NO_SLOT, level, level, false};
        /* A servo that carries a load must not go limp because the host has restarted. */
        holding[channel->pin] = takes_pulses(channel) && pulsing[channel->pin];
        if (takes_pulses(channel) && !holding[channel->pin]) pin_write(channel->pin, false);
        apply(&outputs[index]);
        pin_make_output(channel->pin);
        if (channel->kind == VALVE_PAIR) pin_make_output(channel->reverse_pin);
    }
    while (slots < SLOT_COUNT) pulse_set(slots++, NO_PIN, 0);
    for (uint8_t pin = 0; pin < PIN_COUNT; pin++) pulsing[pin] = holding[pin];
    output_count = count;
    return true;
}

uint8_t channels_count(void) { return output_count; }

bool channels_use_pin(uint8_t pin) {
    for (const struct output *output = outputs; output < outputs + output_count; output++)
        if (output->channel.pin == pin || output->channel.reverse_pin == pin) return true;
    return false;
}

int16_t channel_level(uint8_t index) { return outputs[index].level; }

void channel_aim(uint8_t index, int16_t target) {
    struct output *output = &outputs[index];
    const struct channel *channel = &output->channel;
    output->backing_off = false;
    output->target = target = clamp(target, channel->lowest, channel->highest);
    if (takes_pulses(channel)) pulsing[channel->pin] = true;
    if (channel->kind == SERVO) {
        /* Nothing tells where a servo is before its first pulse. */
        if (output->level == 0) output->level = target;
    } else if (channel->kind == MOTOR) {
        /* The slew rate delays only a rise in speed. */
        int16_t rest = channel->rest;
        output->level = clamp(output->level, target < rest ? target : rest, target > rest ? target : rest);
    } else if (channel->kind == VALVE_PAIR || target >= 0) {
        output->level = target;
        apply(output);
    }
}

void channels_halt(void) {
    for (struct output *output = outputs; output < outputs + output_count; output++) {
        if (output->channel.kind == MOTOR || output->channel.kind == VALVE_PAIR) {
            output->level = output->channel.rest;
            apply(output);
        }
        if (!output->backing_off) output->target = output->level;
    }
}

void channel_back_off(uint8_t index, int16_t level) {
    struct output *output = &outputs[index];
    int16_t reach = 10 * output->channel.slew;
    /* Half as far again, since a servo's current lags behind its pulse. */
    if (output->channel.kind != SERVO || !level) return;
    level = clamp(level - (output->level - level) / 2, output->level - reach, output->level + reach);
    output->target = clamp(level, output->channel.lowest, output->channel.highest);
    output->backing_off = true;
}

void channels_step(uint8_t next_slot) {
    for (struct output *output = outputs; output < outputs + output_count; output++) {
        if (output->slot != next_slot) continue;
        output->level += clamp(output->target - output->level, -output->channel.slew, output->channel.slew);
        apply(output);
    }
}
