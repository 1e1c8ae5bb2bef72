# A turning cloud of one solar mass that fragments into a binary (Boss & Bodenheimer 1979). 17,256 particles, in cgs.
# The problem would supply the gas and the sinks below; they are spelt out to be copied.
initial_conditions:
  boss_bodenheimer:
    resolution: 32     # particles across the cloud
hydro:
  gamma: 1.4
  equation_of_state:
    barotropic: {sound_speed: 1.874e4, critical_density: 1e-14}
sinks:
  density: 5e-13
  radius: 4.488e14     # 30 au
time:
  end: 9e11            # 1.6 free-fall times
output:
  times: [3e11, 5e11, 6e11, 6.5e11, 7e11, 7.5e11, 8e11, 8.5e11]
