#include "sensors.h"

#include <avr/io.h>
#include <stdlib.h>

#include "channels.h"
#include "pins.h"

#define FIRST_ANALOG_PIN 14
#define ANALOG_INPUTS 8
/* A motor's starting current is shorter than this. */
#define OVERLOAD_SLOTS (100000UL / SLOT_US)

static struct {
    struct sensor sensor;
    int16_t reading, calm_level;
    uint8_t overloaded_slots;
} inputs[MAX_SENSORS];
static uint8_t input_count, converting;

static void start_conversion(uint8_t index) {
    converting = index;
    ADMUX = _BV(REFS0) | inputs[index].sensor.input;
    ADCSRA = _BV(ADEN) | _BV(ADSC) | _BV(ADPS2) | _BV(ADPS1) | _BV(ADPS0);
}

bool sensors_configure(const struct sensor *list, uint8_t count) {
    input_count = 0;
    if (count > MAX_SENSORS) return false;
    for (uint8_t index = 0; index < count; index++) {
        const struct sensor *sensor = &list[index];
        if (sensor->channel >= channels_count() || sensor->input >= ANALOG_INPUTS || sensor->limit <= 0) return false;
        if (channels_use_pin(FIRST_ANALOG_PIN + sensor->input)) return false;
        inputs[index].sensor = *sensor;
        inputs[index].reading = sensor->zero;
        inputs[index].calm_level = inputs[index].overloaded_slots = 0;
    }
    input_count = count;
    if (count) start_conversion(0);
    return true;
}

uint8_t sensors_count(void) { return input_count; }

int16_t sensor_reading(uint8_t index) { return inputs[index].reading; }

bool sensors_step(bool running) {
    if (!input_count) return false;
    if (!(ADCSRA & _BV(ADSC))) {
        inputs[converting].reading = ADC;
        start_conversion((converting + 1) % input_count);
    }
    bool tripped = false;
    for (uint8_t index = 0; index < input_count; index++) {
        const struct sensor *sensor = &inputs[index].sensor;
        int16_t load = abs(inputs[index].reading - sensor->zero);
        uint8_t *slots = &inputs[index].overloaded_slots;
        if (load < sensor->limit / 2) inputs[index].calm_level = channel_level(sensor->channel);
        /* It counts down and not afresh, since a servo draws its current in pulses. */
        if (running && load > sensor->limit)
            tripped |= ++*slots >= OVERLOAD_SLOTS;
        else if (*slots)
            --*slots;
    }
    return tripped;
}

void sensors_back_off(void) {
    for (uint8_t index = 0; index < input_count; index++)
        if (inputs[index].overloaded_slots >= OVERLOAD_SLOTS)
            channel_back_off(inputs[index].sensor.channel, inputs[index].calm_level);
}
