# Alice runs the clinic that Maya Lindqvist goes to, and Bob is at its front desk.
extends: template:core
schema: template:healthcare

tables:
  organizations:
    columns:
      name: {pattern: "(Cedar|Harbor|Lakeside|Maple|Riverside|Summit) (Clinic|Family Practice|Medical Center)", unique: true}
      slug: {expr: "lower(replace(name, ' ', '-'))"}
      website: {expr: "'https://' || slug || '.example.com/'"}
  practitioners:
    per: {organization_id: 2..3}
    columns:
      specialty: {one_of: {Family medicine: 5, Internal medicine: 2, Cardiology: 1, Dermatology: 1}}
  patients:
    per: {organization_id: 6..12}
    columns:
      record_number: {sequence: {start: 40001, format: "MRN-{n:6}"}}
      birth_date: {range: [1940-01-01, 2006-12-31]}
      blood_type: {one_of: {O+: 38, A+: 34, B+: 9, O-: 7, A-: 6, AB+: 3, B-: 2, AB-: 1}, nulls: 0.1}
      allergies: {one_of: {"{}": 12, "{penicillin}": 2, "{peanuts}": 1, "{latex,pollen}": 1}}
    rows:
      maya:
        organization_id: "{{rows.organizations.acme.id}}"
        first_name: Maya
        last_name: Lindqvist
        email: maya.lindqvist@example.com
        allergies: [penicillin]
  appointments:
    per: {patient_id: 1..4}
    columns:
      # Half-hour slots in working hours, spread over five months.
      starts_at: {expr: "timestamptz '2025-09-01 09:00+00' + id * 37 % 151 * interval '1 day' + id % 16 * interval '30 minutes'"}
      ends_at: {expr: "starts_at + interval '30 minutes'"}
      reason: {one_of: {Annual check-up: 4, Follow-up: 4, Blood test: 2, Vaccination: 2, Back pain: 1, Persistent cough: 1}}
      status:
        expr: >-
          case when starts_at > '2026-01-01' then 'scheduled' when id % 11 = 0 then 'cancelled'
          when id % 17 = 0 then 'no_show' else 'completed' end
  prescriptions:
    per: {patient_id: 0..2}
    columns:
      medication: {one_of: [Amlodipine 5 mg, Atorvastatin 20 mg, Lisinopril 10 mg, Omeprazole 20 mg, Sertraline 50 mg]}
      instructions: {one_of: {Once a day: 3, Once a day with food: 2, Once a day at bedtime: 1}}
      refills: {range: [0, 3]}
      prescribed_on: {range: [2025-03-01, 2025-12-31]}
    rows:
      maya: {patient_id: "{{rows.patients.maya.id}}", medication: Cetirizine 10 mg, instructions: Once a day}
