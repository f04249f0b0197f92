"""The search for reducers with sound teeth, true efficiencies and, for a torque, sizes.

A source lists tooth counts that could be listed if their meshes lost no more than the involute
model's bound, and were no larger than the bounds on size. The judge works through them, most
promising first: it fits their teeth, and sizes them, only while they could still be listed.
"""
